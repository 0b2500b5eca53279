"""Transmission in schools, estimated from onsets."""
