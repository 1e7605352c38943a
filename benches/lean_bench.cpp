// The least that a Verilator bench can do: play noise into the core and sum what comes out.
// usage: bench CLOCKS [VCD]. Prints the seconds that the clocks took.
#include <chrono>
#include <cstdio>
#include <cstdlib>
#include <random>
#include <vector>

#include "Vfft.h"
#if VM_TRACE
#include "verilated_vcd_c.h"
#endif

int main(int, char** arguments) {
  const long clocks = atol(arguments[1]);
  std::vector<uint32_t> noise(1 << 16);
  std::mt19937 random;
  for (auto& sample : noise) sample = random();

  VerilatedContext context;
  context.traceEverOn(VM_TRACE);
  Vfft core{&context};
#if VM_TRACE
  VerilatedVcdC vcd;
  core.trace(&vcd, 99);
  vcd.open(arguments[2]);
#endif

  unsigned sum = 0;
  const auto start = std::chrono::steady_clock::now();
  for (long clock = 0; clock < clocks; clock++) {
    const uint32_t sample = noise[clock % noise.size()];
    core.rst = clock == 0;
    core.in_valid = 1;
    core.in_re = int16_t(sample) / 2;
    core.in_im = int16_t(sample >> 16) / 2;
    for (int level = 0; level < 2; level++) {
      core.clk = level;
      core.eval();
#if VM_TRACE
      vcd.dump(uint64_t(10 * clock + 5 * level));
#endif
    }
    if (core.out_valid) sum += core.out_re ^ core.out_im;
  }
#if VM_TRACE
  vcd.close();
#endif
  const std::chrono::duration<double> took = std::chrono::steady_clock::now() - start;
  printf("%f %u\n", took.count(), sum);
}
