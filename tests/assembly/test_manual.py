import re
from pathlib import Path

MANUAL = Path(__file__).parents[2] / "docs" / "assembler.md"


def test_the_example_in_the_manual_holds():
    (example,) = re.findall(r"```python\n(.*?)```", MANUAL.read_text("utf-8"), re.DOTALL)
    exec(example, {})
