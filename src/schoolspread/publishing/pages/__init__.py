"""Executed notebooks as pages and editions, for the site, reports and workshops alike."""
