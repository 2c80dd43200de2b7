"""Building certificates, and checking them exactly."""
