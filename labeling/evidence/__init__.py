"""Files that back a result: attaching them, freezing their hashes, and handing them to a verifier."""
