#include "engine/tables/fourier.hpp"

#include <bit>
#include <numbers>
#include <utility>

namespace racksynth {
namespace {

/// The standard product also looks for infinities, at several times the cost.
Complex complex_product(Complex a, Complex b) {
  return {a.real() * b.real() - a.imag() * b.imag(), a.real() * b.imag() + a.imag() * b.real()};
}

Complex root_of_unity(std::size_t power, std::size_t order) {
  return std::polar(
      1.0, -2 * std::numbers::pi * static_cast<double>(power) / static_cast<double>(order));
}

}  // namespace

Fourier::Fourier(std::size_t size) {
  const std::size_t padded = std::has_single_bit(size) ? size : std::bit_ceil(2 * size - 1);
  twiddles_.reserve(padded / 2);
  for (std::size_t k = 0; k < padded / 2; ++k) twiddles_.push_back(root_of_unity(k, padded));
  if (padded == size) return;

  chirp_spectrum_.resize(padded);
  for (std::size_t n = 0; n < size; ++n) {
    chirp_.push_back(root_of_unity(n * n % (2 * size), 2 * size));
    chirp_spectrum_[n] = std::conj(chirp_[n]) / static_cast<double>(padded);
    chirp_spectrum_[(padded - n) % padded] = chirp_spectrum_[n];
  }
  radix_two(chirp_spectrum_);
}

void Fourier::transform(std::vector<Complex>& values) const {
  if (chirp_.empty()) return radix_two(values);

  for (std::size_t n = 0; n < chirp_.size(); ++n) values[n] = complex_product(values[n], chirp_[n]);
  values.resize(chirp_spectrum_.size());
  radix_two(values);
  // Conjugating before and after turns the forward transform into the inverse.
  for (std::size_t k = 0; k < values.size(); ++k) {
    values[k] = std::conj(complex_product(values[k], chirp_spectrum_[k]));
  }
  radix_two(values);
  values.resize(chirp_.size());
  for (std::size_t k = 0; k < chirp_.size(); ++k) {
    values[k] = complex_product(std::conj(values[k]), chirp_[k]);
  }
}

void Fourier::radix_two(std::vector<Complex>& values) const {
  const std::size_t size = values.size();
  for (std::size_t i = 1, reversed = 0; i < size; ++i) {
    std::size_t bit = size / 2;
    for (; (reversed & bit) != 0; bit /= 2) reversed ^= bit;
    reversed |= bit;
    if (i < reversed) std::swap(values[i], values[reversed]);
  }
  for (std::size_t half = 1; half < size; half *= 2) {
    const std::size_t stride = size / (2 * half);
    for (std::size_t first = 0; first < size; first += 2 * half) {
      for (std::size_t k = 0; k < half; ++k) {
        const Complex odd = complex_product(values[first + half + k], twiddles_[k * stride]);
        values[first + half + k] = values[first + k] - odd;
        values[first + k] += odd;
      }
    }
  }
}

}  // namespace racksynth
