"""What every solver shares: instances, solutions, families and file formats. No solving code."""
