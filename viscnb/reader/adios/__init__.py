"""Reads NOAA's ADIOS oil records."""

from viscnb.reader.adios.records import read_records, record_digests

__all__ = ["read_records", "record_digests"]
