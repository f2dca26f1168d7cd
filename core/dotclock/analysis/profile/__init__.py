"""What uses up the frame: each dot is given to the routine that ran in it."""

from dotclock.analysis.profile.profile import Profile, profile_run
