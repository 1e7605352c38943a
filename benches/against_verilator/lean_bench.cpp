// A minimal Verilator testbench, for timing. It replays recorded inputs and checks nothing.
// usage: bench STIMULUS CLOCKS VCD. Prints the seconds that the clocks took.
//
// STIMULUS has ROW_WORDS hexadecimal words for each clock. It starts with a reset, so it can be
// repeated. "ports.h" defines ROW_WORDS, the name CLOCK, and PORTS with a PORT(name, first word)
// for each other input.
#include <chrono>
#include <cstdio>
#include <cstdlib>
#include <cstring>
#include <fstream>
#include <iterator>
#include <vector>

#include "Vfft.h"
#include "ports.h"
#if VM_TRACE
#include "verilated_vcd_c.h"
#endif

int main(int, char** arguments) {
  std::ifstream file(arguments[1]);
  const std::vector<uint64_t> stimulus(std::istream_iterator<uint64_t>(file >> std::hex), {});
  const long clocks = atol(arguments[2]);

  VerilatedContext context;
  context.traceEverOn(VM_TRACE);
  Vfft core{&context};
#if VM_TRACE
  VerilatedVcdC vcd;
  core.trace(&vcd, 99);
  vcd.open(arguments[3]);
#endif

  size_t row = 0;
  const auto start = std::chrono::steady_clock::now();
  for (long clock = 0; clock < clocks; clock++) {
#define PORT(name, word) std::memcpy(&core.name, &stimulus[row + word], sizeof core.name);
    PORTS
    row = row + ROW_WORDS < stimulus.size() ? row + ROW_WORDS : 0;
    for (int level = 0; level < 2; level++) {
      core.CLOCK = level;
      core.eval();
#if VM_TRACE
      vcd.dump(uint64_t(10 * clock + 5 * level));
#endif
    }
  }
#if VM_TRACE
  vcd.close();
#endif
  const std::chrono::duration<double> took = std::chrono::steady_clock::now() - start;
  printf("%f\n", took.count());
}
