// Drives a simulated core through its ports alone:  harness SEED RESETS [WAVEFORM.vcd]
//
// Reads a sample a line (hex words) and writes a result a line. Stretches at full rate alternate with stretches of
// gaps and back-pressure, and now and then a reset drops the samples in flight, which are then sent again.
// Each reset writes the line "reset".
// A breach of the handshake or the stated timing ends the run with a line that starts with '!'.
#include <algorithm>
#include <bitset>
#include <cstdint>
#include <cstdio>
#include <cstdlib>
#include <deque>
#include <iostream>
#include <random>
#include <string>
#include <vector>

#include "device.h"

namespace {

// Whole 32-bit limbs, enough for the widest port: bcdfloat34 has 145 bits, and only lanes make more.
#ifndef PORT_LIMBS
#define PORT_LIMBS 5
#endif
constexpr std::size_t LIMBS = PORT_LIMBS;
using Word = std::bitset<32 * LIMBS>;
using Sample = std::vector<Word>;

Word low_bits(const Word& value, int width) { return value & ~(~Word() << width); }
uint32_t limb(const Word& value, std::size_t at) { return low_bits(value >> 32 * at, 32).to_ulong(); }

void put(const Port& port, const Word& word) {
    const Word value = low_bits(word, port.width);
    switch (port.bytes) {
    case 1: *static_cast<uint8_t*>(port.place) = value.to_ulong(); break;
    case 2: *static_cast<uint16_t*>(port.place) = value.to_ulong(); break;
    case 8: *static_cast<uint64_t*>(port.place) = value.to_ullong(); break;
    default:
        for (std::size_t at = 0; at < port.bytes / 4; ++at) static_cast<uint32_t*>(port.place)[at] = limb(value, at);
    }
}

Word get(const Port& port) {
    Word value;
    switch (port.bytes) {
    case 1: value = *static_cast<uint8_t*>(port.place); break;
    case 2: value = *static_cast<uint16_t*>(port.place); break;
    case 8: value = *static_cast<uint64_t*>(port.place); break;
    default:
        for (std::size_t at = 0; at < port.bytes / 4; ++at) value |= Word(static_cast<uint32_t*>(port.place)[at]) << 32 * at;
    }
    return low_bits(value, port.width);
}

Sample get(const std::vector<Port>& ports) {
    Sample values;
    for (const Port& port : ports) values.push_back(get(port));
    return values;
}

bool read_sample(Sample& sample) {
    std::string line;
    if (!std::getline(std::cin, line)) return false;
    sample.assign(1, 0);
    for (char digit : line) {
        if (digit == ' ') sample.push_back(0);
        else sample.back() = sample.back() << 4 | Word(digit <= '9' ? digit - '0' : digit - 'a' + 10);
    }
    return true;
}

void write_result(const Sample& result) {
    for (const Word& word : result) {
        std::size_t at = LIMBS - 1;
        while (at > 0 && limb(word, at) == 0) --at;
        std::printf("%x", limb(word, at));
        while (at > 0) std::printf("%08x", limb(word, --at));
        std::putchar(' ');
    }
    std::putchar('\n');
}

class Bench {
  public:
    Bench(const Device& core, unsigned seed, bool resets) : core(core), random(seed), resets(resets) {}

    // Returns what went wrong, or nothing.
    std::string run() {
        if (!core.clocked) {
            for (Sample sample; read_sample(sample); write_result(get(core.outputs))) {
                drive(sample, 0);
                settle();
            }
            return "";
        }
        const std::string loud = "m_axis_tvalid is high during a reset, in cycle ";
        if (!reset()) return loud + "0";
        for (long idle = 0; more() || !flying.empty() || idle++ < core.latency + core.interval + 8;) {
            if (resets && cycle == reset_at && !reset()) return loud + std::to_string(cycle);
            const std::string fault = step();
            if (!fault.empty()) return fault + " in cycle " + std::to_string(cycle);
        }
        return "";
    }

  private:
    struct Flight {
        Sample sample;
        long taken;
        Sample sides;
    };
    const Device core;
    std::mt19937_64 random;
    bool resets;
    const long stretch = 40 + 2 * core.latency / std::max(core.interval, 1L);
    std::deque<Sample> waiting;
    std::deque<Flight> flying;
    Sample stalled;
    bool offering = false;
    int beat = 0;
    long cycle = 0, received = 0, last_taken = -1, last_stall = -1, last_gap = -1, last_progress = 0;
    long reset_at = 1 + core.latency / 2, reset_after = 0;

    bool more() {
        Sample sample;
        if (waiting.empty() && read_sample(sample)) waiting.push_back(sample);
        return !waiting.empty();
    }

    Word random_word() { return Word(random()) << 128 | Word(random()) << 64 | Word(random()); }

    Sample junk() {
        Sample sample(core.inputs.size());
        for (Word& word : sample) word = random_word();
        return sample;
    }

    // A serial port gets the bit of this beat. The others count only with the last beat, and get junk before it.
    void drive(const Sample& sample, int beat) {
        const int later = core.beats - 1 - beat;
        for (std::size_t at = 0; at < core.inputs.size(); ++at) {
            put(core.inputs[at], core.inputs[at].beats > 1 ? sample[at] >> later : later ? ~sample[at] : sample[at]);
        }
    }

    // The side-bands get new values in every cycle, and must come back with the sample's result.
    void scramble_sides() {
        for (const Port& port : core.sides_in) put(port, random_word());
    }

    // Junk on every input, in a cycle whose edge must change nothing but a reset.
    void scramble() {
        core.ce = !core.enabled || random() % 2;
        core.in_valid = random() % 2;
        core.out_ready = random() % 2;
        drive(junk(), core.beats - 1);
        scramble_sides();
    }

    void pause() {
        scramble();
        core.ce = 0;
        settle();
        core.clk = 1;
        settle();
        core.clk = 0;
    }

    void clock() {
        core.clk = 1;
        settle();
        core.clk = 0;
        ++cycle;
    }

    // Returns whether out_valid was low on both sides of the edge, where AXI4-Stream asks for that.
    bool reset() {
        for (; !flying.empty(); flying.pop_back()) waiting.push_front(flying.back().sample);
        core.clk = 0;
        core.rst = 1;
        scramble();
        settle();
        std::puts("reset");
        last_gap = last_progress = cycle;
        const bool valid_before = core.out_valid;
        clock();
        const bool quiet = !valid_before && !core.out_valid;
        core.rst = 0;
        offering = false;
        beat = 0;
        stalled.clear();
        reset_after = received + stretch + random() % (8 * stretch);
        return quiet || !core.quiet_in_reset;
    }

    std::string step() {
        // The first samples are calm, to measure the timing; a short run must meet the rough ones too.
        const bool rough = received >= 2 && (received / stretch) % 2 == 0;
        const bool ready = !core.stalls || !rough || random() % 3 != 0;
        offering = offering || (more() && (!rough || random() % (2 + core.interval / core.beats) < 2));
        while (core.enabled && rough && random() % 3 == 0) pause();
        core.ce = 1;
        core.in_valid = offering;
        core.out_ready = ready;
        scramble_sides();
        drive(offering ? waiting.front() : junk(), beat);
        settle();

        const Sample result = get(core.outputs);
        if (!stalled.empty() && (!core.out_valid || result != stalled)) return "a stalled result changed";
        stalled = core.out_valid && !ready ? result : Sample();
        if (!ready) last_stall = cycle;
        if (!offering) last_gap = cycle;
        if (core.out_valid && flying.empty()) return "out_valid rose with no sample in flight";
        if (core.out_valid && ready) {
            const long taken = flying.front().taken;
            if (last_stall + 1 < taken && cycle - taken != core.latency)
                return differs("latency", cycle - taken, core.latency);
            if (get(core.sides_out) != flying.front().sides) return "a side-band did not stay with its sample";
            if (!core.padded) return "a result is not extended through its last byte";
            write_result(result);
            flying.pop_front();
            last_progress = cycle;
            if (++received == reset_after) reset_at = cycle + 1 + random() % (core.latency + core.beats);
        }
        const bool transfer = offering && core.in_ready;
        if (transfer && ++beat == core.beats) {
            const bool full_rate = last_stall + 1 < last_taken && last_gap < last_taken;
            if (full_rate && cycle - last_taken != core.interval)
                return differs("interval", cycle - last_taken, core.interval);
            flying.push_back({waiting.front(), last_taken = cycle, get(core.sides_in)});
            waiting.pop_front();
            beat = 0;
        }
        offering = offering && !transfer;
        if (cycle - last_progress > 40 * (core.latency + core.interval) + 1000) return "the core has stopped giving results";
        clock();
        return "";
    }

    static std::string differs(const std::string& figure, long seen, long stated) {
        return "the " + figure + " is " + std::to_string(seen) + ", not the manifest's " + std::to_string(stated) + ",";
    }
};

}  // namespace

int main(int count, char** words) {
    std::ios::sync_with_stdio(false);
    const unsigned seed = std::strtoul(words[1], nullptr, 10);
    const Device core = open_device(seed, count > 3 ? words[3] : nullptr);
    const std::string fault = Bench(core, seed, words[2][0] == '1').run();
    close_device();
    if (!fault.empty()) std::printf("!%s\n", fault.c_str());
    return fault.empty() ? 0 : 1;
}
