"""The network's code on a PC: beside a USB board, or against the bench."""
