"""Audits of many instances: in this process, in several, or on a cluster; and resumable."""
