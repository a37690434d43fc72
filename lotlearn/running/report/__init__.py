"""Web pages of a replication, which need no network and no scripts."""
