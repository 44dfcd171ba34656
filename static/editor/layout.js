// Folding, the outline, and where the cursor starts.
