import copy
import json
import pickle

from dotclock import GameBoy
from dotclock.wording.sentence import Sentence, Span


def spans(sentence):
    return Sentence(sentence).spans


def test_a_sentence_is_its_plain_text_and_keeps_its_spans_when_joined_or_copied():
    inner = Sentence("at ", Span("dot 3", moment=7))
    whole = Sentence("read ", inner, ".")
    assert (whole, json.dumps(whole)) == ("read at dot 3.", '"read at dot 3."')
    for each in (whole, copy.deepcopy(whole), pickle.loads(pickle.dumps(whole))):
        assert [span.moment for span in each.spans] == [None, None, 7, None]


def test_a_pixels_story_marks_its_layer_and_each_moment_and_instruction():
    gb = GameBoy()
    gb.run(frames=60)
    pixel = gb.explain(80, 100)
    assert spans(pixel.story[1].title)[0].tone == pixel.layer
    lines = [line for section in pixel.story for line in section.lines if line.clock is not None]
    assert len(lines) > 5
    for line in lines:
        assert [span.moment for span in spans(line.text) if span.moment] == [line.clock]
    write = pixel.writes["scx"]
    assert [span.address for span in write.text.spans if span.address] == [(write.bank, write.pc)]
