// Drives a Verilated core through its ports alone:  harness SEED RESETS [WAVEFORM.vcd]
//
// Reads a sample a line (hex words) and writes a result a line. Stretches at full rate alternate with stretches of
// gaps and back-pressure, and now and then a reset drops the samples in flight, which are then sent again.
// Each reset writes the line "reset".
// A breach of the handshake or the stated timing ends the run with a line that starts with '!'.
#include <bitset>
#include <cstdint>
#include <cstdio>
#include <cstdlib>
#include <deque>
#include <iostream>
#include <random>
#include <string>
#include <vector>

#include "Vcore.h"
#include "ports.h"
#include "verilated.h"
#if VM_TRACE
#include "verilated_vcd_c.h"
#endif

namespace {

// Whole 32-bit limbs, enough for the widest port: bcdfloat34 has 145 bits.
constexpr std::size_t LIMBS = 5;
using Word = std::bitset<32 * LIMBS>;
using Sample = std::vector<Word>;

Word low_bits(const Word& value, int width) { return value & ~(~Word() << width); }
uint32_t limb(const Word& value, std::size_t at) { return low_bits(value >> 32 * at, 32).to_ulong(); }

template <class Port> void put(Port& port, const Word& value) {
    port = static_cast<Port>(low_bits(value, 64).to_ullong());
}
template <std::size_t N> void put(VlWide<N>& port, const Word& value) {
    static_assert(N <= LIMBS, "a port wider than a word");
    for (std::size_t at = 0; at < N; ++at) port[at] = limb(value, at);
}

template <class Port> Word get(const Port& port) { return Word(port); }
template <std::size_t N> Word get(const VlWide<N>& port) {
    Word value;
    for (std::size_t at = 0; at < N; ++at) value |= Word(port[at]) << 32 * at;
    return value;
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
    Bench(VerilatedContext& context, unsigned seed, bool resets, const char* waveform)
        : core(&context), random(seed), resets(resets) {
#if VM_TRACE
        core.trace(&trace, 99);
        trace.open(waveform);
#endif
    }

    ~Bench() {
        core.final();
#if VM_TRACE
        trace.close();
#endif
    }

    // Returns what went wrong, or nothing.
    std::string run() {
#if CLOCKED
        reset();
        for (long idle = 0; more() || !flying.empty() || idle++ < LATENCY + INTERVAL + 8;) {
            if (resets && cycle == reset_at) reset();
            const std::string fault = step();
            if (!fault.empty()) return fault + " in cycle " + std::to_string(cycle);
        }
#else
        for (Sample sample; read_sample(sample); write_result(outputs())) {
            drive(sample);
            settle();
        }
#endif
        return "";
    }

  private:
    Vcore core;
    std::mt19937_64 random;
    bool resets;
    uint64_t time = 0;
#if VM_TRACE
    VerilatedVcdC trace;
#endif

    void settle() {
        core.eval();
#if VM_TRACE
        trace.dump(time++);
#endif
    }

    // A serial port gets the bit of this beat. The others count only with the last beat, and get junk before it.
    void drive(const Sample& sample, int beat = BEATS - 1) {
        std::size_t at = 0;
        const int later = BEATS - 1 - beat;
#define PUT(port, width, beats) \
    put(core.port, low_bits(beats > 1 ? sample[at] >> later : later ? ~sample[at] : sample[at], width)); \
    ++at;
        INPUTS(PUT)
    }

    Sample outputs() {
#define GET(port, width) low_bits(get(core.port), width),
        return {OUTPUTS(GET)};
    }

#if CLOCKED
    struct Flight {
        Sample sample;
        long taken;
        Sample sides;
    };
    static constexpr long STRETCH = 40 + 2 * LATENCY / INTERVAL;
    std::deque<Sample> waiting;
    std::deque<Flight> flying;
    Sample stalled;
    bool offering = false;
    int beat = 0;
    long cycle = 0, received = 0, last_taken = -1, last_stall = -1, last_gap = -1, last_progress = 0;
    long reset_at = 1 + LATENCY / 2, reset_after = 0;

    bool more() {
        Sample sample;
        if (waiting.empty() && read_sample(sample)) waiting.push_back(sample);
        return !waiting.empty();
    }

    Word random_word() { return Word(random()) << 128 | Word(random()) << 64 | Word(random()); }

    Sample junk() {
#define JUNK(port, width, beats) random_word(),
        return {INPUTS(JUNK)};
    }

    // The side-bands get new values in every cycle, and must come back with the sample's result.
    void scramble_sides() {
#define SCRAMBLE(in, out, width) put(core.in, low_bits(random_word(), width));
        SIDES(SCRAMBLE)
    }

    Sample sides(bool given) {
#define SIDE(in, out, width) given ? get(core.out) : get(core.in),
        return {SIDES(SIDE)};
    }

    // Junk on every input, in a cycle whose edge must change nothing but a reset.
    void scramble() {
        core.ce = !ENABLED || random() % 2;
        core.in_valid = random() % 2;
        core.out_ready = random() % 2;
        drive(junk());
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

    void reset() {
        for (; !flying.empty(); flying.pop_back()) waiting.push_front(flying.back().sample);
        core.clk = 0;
        core.rst = 1;
        scramble();
        settle();
        std::puts("reset");
        last_gap = last_progress = cycle;
        clock();
        core.rst = 0;
        offering = false;
        beat = 0;
        stalled.clear();
        reset_after = received + STRETCH + random() % (8 * STRETCH);
    }

    std::string step() {
        // The first samples are calm, to measure the timing; a short run must meet the rough ones too.
        const bool rough = received >= 2 && (received / STRETCH) % 2 == 0;
        const bool ready = !STALLS || !rough || random() % 3 != 0;
        offering = offering || (more() && (!rough || random() % (2 + INTERVAL / BEATS) < 2));
        while (ENABLED && rough && random() % 3 == 0) pause();
        core.ce = 1;
        core.in_valid = offering;
        core.out_ready = ready;
        scramble_sides();
        drive(offering ? waiting.front() : junk(), beat);
        settle();

        const Sample result = outputs();
        if (!stalled.empty() && (!core.out_valid || result != stalled)) return "a stalled result changed";
        stalled = core.out_valid && !ready ? result : Sample();
        if (!ready) last_stall = cycle;
        if (!offering) last_gap = cycle;
        if (core.out_valid && flying.empty()) return "out_valid rose with no sample in flight";
        if (core.out_valid && ready) {
            const long taken = flying.front().taken;
            if (last_stall + 1 < taken && cycle - taken != LATENCY) return differs("latency", cycle - taken, LATENCY);
            if (sides(true) != flying.front().sides) return "a side-band did not stay with its sample";
            if (!core.padded) return "a result is not extended through its last byte";
            write_result(result);
            flying.pop_front();
            last_progress = cycle;
            if (++received == reset_after) reset_at = cycle + 1 + random() % (LATENCY + BEATS);
        }
        const bool transfer = offering && core.in_ready;
        if (transfer && ++beat == BEATS) {
            const bool full_rate = last_stall + 1 < last_taken && last_gap < last_taken;
            if (full_rate && cycle - last_taken != INTERVAL) return differs("interval", cycle - last_taken, INTERVAL);
            flying.push_back({waiting.front(), last_taken = cycle, sides(false)});
            waiting.pop_front();
            beat = 0;
        }
        offering = offering && !transfer;
        if (cycle - last_progress > 40 * (LATENCY + INTERVAL) + 1000) return "the core has stopped giving results";
        clock();
        return "";
    }

    static std::string differs(const std::string& figure, long seen, long stated) {
        return "the " + figure + " is " + std::to_string(seen) + ", not the manifest's " + std::to_string(stated) + ",";
    }
#endif
};

}  // namespace

int main(int count, char** words) {
    std::ios::sync_with_stdio(false);
    const unsigned seed = std::strtoul(words[1], nullptr, 10);
    VerilatedContext context;
    // Every register starts at random. A seed of 0 would ask Verilator for a different run each time.
    context.randReset(2);
    context.randSeed(seed % 1000000007 + 1);
    context.traceEverOn(count > 3);
    const std::string fault = Bench(context, seed, words[2][0] == '1', words[3]).run();
    if (!fault.empty()) std::printf("!%s\n", fault.c_str());
    return fault.empty() ? 0 : 1;
}
