"""Read meters over Modbus and DL/T 645. The libraries make and check the frames; a `Line` carries them.

Their clients are not used: both protocols can share a pair of wires, and a reply must be matched to its question more
strictly than they do.
"""
