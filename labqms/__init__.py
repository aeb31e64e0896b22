"""Quality management for laboratories that verify ion-selective electrodes."""

__version__ = "0.2.0"
