"""The cables that travel over the second USB serial port to `klik bridge`."""
