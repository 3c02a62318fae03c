// Discrete Fourier transforms for building tables. Never used on the audio thread.
#pragma once

#include <complex>
#include <cstddef>
#include <vector>

namespace racksynth {

using Complex = std::complex<double>;

/// X[k] = Σ x[n]·exp(-2πi·kn/size), for one size. Fastest for a power of two.
class Fourier {
 public:
  explicit Fourier(std::size_t size);

  /// `values` has the size given at construction.
  void transform(std::vector<Complex>& values) const;

 private:
  void radix_two(std::vector<Complex>& values) const;

  std::vector<Complex> twiddles_;
  // Any other size is a convolution with a chirp (Bluestein), done at a larger power of two.
  std::vector<Complex> chirp_;
  std::vector<Complex> chirp_spectrum_;
};

}  // namespace racksynth
