"""The version of the package. Each release raises it, since a scan resumes only within one version."""

VERSION = "0.2.0"
