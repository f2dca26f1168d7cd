"""Best Effort Save States, which SameBoy, BGB and Emulicious read and write."""
