"""What a mission is: targets, the aircraft, the path as mission items, and their files."""
