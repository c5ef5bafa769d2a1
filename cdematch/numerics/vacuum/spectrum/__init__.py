"""What has a name at a minimum: particles and observables."""
