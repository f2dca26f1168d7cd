"""What is wrong in what `effects()` says of a generated program."""

import numpy as np


def faults(program, gb):
    """What is wrong with the effects of the last frame."""
    over = 60 if not program.picture else 0
    effects, found = gb.effects(over=over), []
    told = [(effect.kind, effect.targets) for effect in effects]
    if told != [(truth.kind, (truth.target,)) for truth in program.truths]:
        return [f"rows {told}"]
    for truth, effect in zip(program.truths, effects, strict=True):
        checks = {
            "trigger": truth.trigger in (None, effect.trigger)
            and (effect.trigger != "counting" or truth.trigger),
            "title": truth.title in (None, effect.title),
        }
        if truth.lines:
            ends = effect.lines[0] - truth.lines[0], effect.lines[-1] - truth.lines[-1]
            checks["lines"] = max(map(abs, ends)) <= 1
            checks["switch"] = not np.delete(
                effect.changed, range(max(truth.lines[0] - 1, 0), min(truth.lines.stop + 1, 144)), 0
            ).any()
        if truth.wave:
            (size, period, speed), fact = truth.wave, effect.facts[0]
            checks["size"] = fact.size == size
            checks["period"] = abs((fact.period or 0) - period) <= period / 20
            checks["speed"] = fact.speed == speed
        if truth.table:
            (label, length), table = truth.table, effect.table
            start = gb.symbols[label].address
            checks["table"] = (
                table and abs(table.address - start) <= 2 and abs(table.length - length) <= 3
            )
        if truth.speeds:
            motions = [band.motion for band in effect.facts[0].bands[1:]][: len(truth.speeds)]
            checks["speeds"] = len(motions) == len(truth.speeds) and all(
                map(_same_motion, motions, truth.speeds)
            )
        found += (f"{name}: {effect}" for name, right in checks.items() if not right)
    return found


def _same_motion(motion, truth):
    if motion is None or isinstance(truth, tuple):
        return (
            motion
            and motion.size == truth[0]
            and abs((motion.period or 0) - truth[1]) <= truth[1] / 20
        )
    return abs((motion.speed or 0) - truth) < 0.01


def judge(program, frames=(70, 1, 37, 100)):
    """The faults of the first sampled frame that has some."""
    gb = program.boot()
    for count in frames:
        gb.run(frames=count)
        if found := faults(program, gb):
            return [f"frame {gb.finished_frame}, {fault}" for fault in found]
    return []
