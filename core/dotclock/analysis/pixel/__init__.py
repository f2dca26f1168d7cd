"""Why a pixel looks as it does."""

from dotclock.analysis.pixel.explanation import Explanation
from dotclock.analysis.pixel.gathering import explain_pixel
from dotclock.analysis.pixel.story import Section, StoryLine
