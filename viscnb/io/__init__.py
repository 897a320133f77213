"""Files in and out: lab sheets, ADIOS records, bundled data and exports."""
