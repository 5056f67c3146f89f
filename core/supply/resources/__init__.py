"""Sun, wind and rivers: from the files that users have to hourly output."""
