"""Compiles an entry point and all that it calls into one object file. Runs in child processes.

Numba translates each function to LLVM IR, once, and several processes share that work. LLVM then
optimises the whole core in one go. Left to itself, Numba would optimise and generate code for a
function again inside every caller. The files lie in the current folder.

usage: python -m dotclock.hardware.jit.build MODULE FUNCTION PARTS translate PART
       python -m dotclock.hardware.jit.build MODULE FUNCTION PARTS link PROCESSOR FEATURES TRIPLE
"""

import builtins
import gc
import importlib
import sys
from collections.abc import Callable, Iterable
from enum import IntEnum
from pathlib import Path
from types import FunctionType, ModuleType
from typing import Any

import llvmlite.binding as llvm
from numba.core import compiler
from numba.core.compiler_lock import global_compiler_lock
from numba.core.registry import cpu_target

from dotclock.hardware.jit import extension
from dotclock.hardware.jit.child import PROGRESS_MARK, RESULT
from dotclock.hardware.jit.loader import ENTRY_SYMBOL, Progress
from dotclock.hardware.jit.targets import Target, target_machine
from dotclock.hardware.jit.vectors import LOWERINGS
from dotclock.hardware.record import inlined

_TRANSLATION_SHARE = 0.5  # of the time; LLVM takes the rest
_NEEDLESS_PASSES = {"inline_closure_likes", "inline_inlinables", "inline_overloads", "with_lifting"}


@inlined
def _min(a: int, b: int) -> int:
    return a if a < b else b


@inlined
def _max(a: int, b: int) -> int:
    return a if a > b else b


_BUILTINS = {"min": _min, "max": _max}


class _Collector:
    """Takes the place of Numba's code library, and only gathers IR."""

    def __init__(self, codegen: Any) -> None:
        self._library = codegen.create_library("dotclock")
        self.modules: list[Any] = []
        self.helpers: list[Any] = []

    def add_ir_module(self, module: Any) -> None:
        self.modules.append(module)

    def add_linking_library(self, library: Any) -> None:
        self.helpers.append(library._get_module_for_linking())  # noqa: SLF001 (Numba's)

    def __getattr__(self, name: str) -> Any:
        return getattr(self._library, name)


class _Pipeline(compiler.CompilerBase):  # type: ignore[misc]
    """Numba's own, less the passes for what the core never has, such as closures."""

    def define_pipelines(self) -> list[Any]:
        manager = compiler.DefaultPassBuilder.define_nopython_pipeline(self.state)
        manager.passes = [it for it in manager.passes if it[0].name() not in _NEEDLESS_PASSES]
        manager.finalize()
        return [manager]


def _globals_used(function: Any) -> dict[str, Any]:
    known = {**_BUILTINS, **function.__globals__}
    return {name: known[name] for name in function.__code__.co_names if name in known}


def _is_compiled(value: Any) -> bool:
    return isinstance(value, FunctionType) and hasattr(value, "inline")


def _is_folded(function: Any) -> bool:
    return hasattr(function, "folded")


def _reachable(entry: Callable[..., Any]) -> list[Any]:
    found = [entry]
    for function in found:
        used = _globals_used(function).values()
        found.extend({f: None for f in used if _is_compiled(f) and f not in found})
    return found


def _for_numba(value: Any) -> Any:
    """Enum members become plain constants, so that they mix freely with integers."""
    if _is_compiled(value):
        return extension.Callee(value)
    if isinstance(value, type) and issubclass(value, IntEnum):
        members = ModuleType(value.__name__)
        vars(members).update({name: int(member) for name, member in value.__members__.items()})
        return members
    return int(value) if isinstance(value, IntEnum) else value


def _translate(function: Any) -> Any:
    flags = compiler.Flags()
    flags.no_compile = flags.no_cpython_wrapper = flags.no_cfunc_wrapper = True
    flags.no_rewrites = True
    flags.nrt = False
    flags.error_model = "numpy"
    names = {name: _for_numba(value) for name, value in _globals_used(function).items()}
    names.update(__builtins__=builtins, __name__=function.__module__)
    sig = extension.signature(function)
    collector = _Collector(cpu_target.target_context.codegen())
    result = compiler.compile_extra(
        cpu_target.typing_context,
        cpu_target.target_context,
        FunctionType(function.__code__, names),
        sig.args,
        sig.return_type,
        flags,
        {},
        library=collector,
        pipeline_class=_Pipeline,
    )
    module, *others = (llvm.parse_assembly(str(each)) for each in collector.modules)
    for other in others + collector.helpers:
        module.link_in(other, preserve=True)
    translated = module.get_function(result.fndesc.mangled_name)
    translated.name = extension.symbol(function)
    if not extension.cases(function) and not _is_folded(function):
        stays = extension.CHECK_BOUNDS and not function.inline  # else a wrapper of it does
        translated.add_function_attribute("noinline" if stays else "alwaysinline")
    return module


def _passes(machine: Any) -> Any:
    """For one run. Each further run of the same builder is slower than the last."""
    options = llvm.create_pipeline_tuning_options(speed_level=3)
    options.loop_vectorization = False  # the loops are short, and it costs time
    return llvm.create_pass_builder(machine, options)


def _flatten(core: Any, passes: Any) -> None:
    """Inline all but the specialised functions, and get their values out of memory.

    Copying one then folds its constants on the way, and never makes what a copy does not need.
    """
    manager = llvm.create_new_module_pass_manager()
    for _ in range(2):
        manager.add_sroa_pass()
        manager.add_instruction_combine_pass()
        manager.add_simplify_cfg_pass()
        manager.add_always_inliner_pass()
    manager.run(core, passes)


def _mark_for_inlining(core: Any, functions: Iterable[Any]) -> None:
    for function in functions:
        core.get_function(extension.symbol(function)).add_function_attribute("alwaysinline")


def _specialise(core: Any, machine: Any) -> None:
    """Make the copies, and unroll the loops of the threaded ones, whose names end in a number."""
    manager = llvm.create_new_module_pass_manager()
    manager.add_always_inliner_pass()
    manager.run(core, _passes(machine))
    for function in core.functions:
        if function.name.rpartition(".")[2].isdecimal():
            passes = _passes(machine)
            passes.getFunctionPassManager().run(function, passes)


def _lowerings() -> dict[Callable[..., Any], Callable[..., Any]]:
    return {} if extension.CHECK_BOUNDS else LOWERINGS  # they check nothing


def _functions(entry: Callable[..., Any]) -> list[Any]:
    return [function for function in _reachable(entry) if function not in _lowerings()]


def translate(entry: Callable[..., Any], part: int, parts: int, report: Progress) -> bytes:
    """One share of the functions, as bitcode."""
    functions = _functions(entry)
    for function in functions:
        extension.declare(function)
    for function, lowering in _lowerings().items():
        extension.declare_lowering(function, lowering)
    modules, share = [llvm.parse_assembly("")], functions[part::parts]
    with global_compiler_lock:
        for done, function in enumerate(share):
            report(_TRANSLATION_SHARE * done / len(share))
            modules.append(_translate(function))
    return bytes(_joined(modules).as_bitcode())


def _joined(modules: list[Any]) -> Any:
    """By halves, since each link goes through all that is there already."""
    if len(modules) == 1:
        return modules[0]
    first, second = _joined(modules[::2]), _joined(modules[1::2])
    first.link_in(second)
    return first


def link(entry: Callable[..., Any], parts: list[bytes], target: Target, report: Progress) -> bytes:
    report(_TRANSLATION_SHARE)
    core = _joined([llvm.parse_bitcode(part) for part in parts])
    for function in core.functions:
        if function.name == extension.symbol(entry):
            function.name = ENTRY_SYMBOL
        elif not function.is_declaration:
            function.linkage = "internal"
    for variable in core.global_variables:
        if not variable.is_declaration:
            variable.linkage = "internal"
    machine = target_machine(target)
    core.triple, core.data_layout = machine.triple, str(machine.target_data)
    _flatten(core, _passes(machine))
    _mark_for_inlining(core, filter(extension.cases, _functions(entry)))
    _specialise(core, machine)
    _mark_for_inlining(core, filter(_is_folded, _functions(entry)))
    passes = _passes(machine)
    passes.getModulePassManager().run(core, passes)
    report((1 + _TRANSLATION_SHARE) / 2)
    return bytes(machine.emit_object(core))


def main() -> None:
    gc.disable()  # the process is short-lived, and collecting costs a fifth of its time
    module, function, parts, job, *details = sys.argv[1:]
    entry = getattr(importlib.import_module(module), function)
    files = [Path(f"{part}.bitcode") for part in range(int(parts))]
    part = int(details[0]) if job == "translate" else 0

    def report(fraction: float) -> None:
        if part == 0:  # nobody reads the others' output until this one has ended
            print(f"{PROGRESS_MARK}{100 * fraction:.0f}", flush=True)

    if job == "translate":
        files[part].write_bytes(translate(entry, part, len(files), report))
    else:
        translated = [file.read_bytes() for file in files]
        Path(RESULT).write_bytes(link(entry, translated, Target(*details), report))


if __name__ == "__main__":
    main()
