// All that the harness knows of a core. It names no port and no type of Verilator's, so a compiler cache can keep the
// compiled harness for every core.
#pragma once
#include <cstddef>
#include <cstdint>
#include <vector>

// Verilator holds a port in an integer of 1, 2, 4 or 8 bytes, or in three or more limbs of 32 bits.
struct Port {
    void* place;
    std::size_t bytes;
    int width, beats;
};

struct Device {
    bool clocked, stalls, enabled, quiet_in_reset;
    int beats;
    long latency, interval;
    uint8_t &clk, &rst, &ce, &in_valid, &in_ready, &out_valid, &out_ready, &padded;
    std::vector<Port> inputs, outputs, sides_in, sides_out;
};

// Every register starts at random, or unknown. `waveform` may be null.
Device open_device(unsigned seed, const char* waveform);
void settle();
void close_device();
