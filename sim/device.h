// All that the harness knows of a core. It names no port and no type of Verilator's, so a compiler cache can keep the
// compiled harness for every core.
#pragma once
#include <cstddef>
#include <cstdint>
#include <vector>

// The bytes in which Verilator holds so many bits: an integer of 1, 2, 4 or 8, or three or more limbs of 4.
constexpr std::size_t bytes_for(int bits) {
    return bits <= 8 ? 1 : bits <= 16 ? 2 : (bits + 31) / 32 * 4;
}

// The bits above a port's width are 0.
struct Port {
    void* place;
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
