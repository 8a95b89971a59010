"""Runs PTX on the CPU.

    syntax      PTX text to functions and variables
    inlining    one kernel as a flat list of steps
    integers, floats, effects
                a table row for each instruction, written with `values` and `emitter`
    regions     native code for each stretch from one barrier or warp operation to the next
    scheduler   takes a block's threads through the regions; `races` watches shared memory
    memory, launch, faults
                the address table, blocks across cores, and what went wrong in words
    module, numba_kernels
                `load_ptx` and `emulate`

A kernel never sees a host address, and each access is checked, so it cannot harm the process.
"""
