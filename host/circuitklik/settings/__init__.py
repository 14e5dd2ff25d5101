"""Settings on the desktop: reading, showing, converting, and exchanging them with a device."""
