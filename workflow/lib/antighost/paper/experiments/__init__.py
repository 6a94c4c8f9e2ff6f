"""The paper's experiments and ours, from objects in memory to tables and maps in memory."""
