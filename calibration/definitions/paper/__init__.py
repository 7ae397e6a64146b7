"""A frozen run of a defined procedure, laid out for its record, its certificate and its report."""
