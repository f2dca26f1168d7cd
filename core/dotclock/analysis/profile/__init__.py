"""What uses up the frame: each dot is given to the routine that ran in it."""

from dotclock.analysis.profile.missed import missed_vblanks
from dotclock.analysis.profile.profile import Profile, Routine, Shares, frame_shares, profile_run
