// A number that is known to lie between two bounds. The reference evaluator uses it to say how far
// rounding may carry a result, even through comparisons and feedback.
#pragma once

#include <algorithm>
#include <cmath>

namespace racksynth::test {

struct Interval {
  double low = 0;
  double high = 0;

  Interval() = default;
  Interval(double exact) : low(exact), high(exact) {}
  Interval(double a, double b) : low(a < b ? a : b), high(a < b ? b : a) {}

  [[nodiscard]] double width() const { return high - low; }
  [[nodiscard]] double middle() const { return (low + high) / 2; }
  [[nodiscard]] Interval widened(double by) const { return {low - by, high + by}; }
  /// Allows for a few steps of float arithmetic.
  [[nodiscard]] Interval rounded() const { return widened(1e-6 * (1 + std::abs(middle()))); }
};

inline Interval hull(Interval a, Interval b) {
  return {a.low < b.low ? a.low : b.low, a.high > b.high ? a.high : b.high};
}
inline Interval operator+(Interval a, Interval b) { return {a.low + b.low, a.high + b.high}; }
inline Interval operator-(Interval a, Interval b) { return {a.low - b.high, a.high - b.low}; }
inline Interval operator*(Interval a, Interval b) {
  return hull({a.low * b.low, a.low * b.high}, {a.high * b.low, a.high * b.high});
}

/// For a function that only rises or only falls.
template <class Function>
Interval through(Function function, Interval x) {
  return {function(x.low), function(x.high)};
}

inline Interval magnitude(Interval x) {
  const Interval ends(std::abs(x.low), std::abs(x.high));
  return x.low < 0 && x.high > 0 ? hull(ends, 0) : ends;
}
inline Interval smaller(Interval a, Interval b) {
  return {std::min(a.low, b.low), std::min(a.high, b.high)};
}
inline Interval larger(Interval a, Interval b) {
  return {std::max(a.low, b.low), std::max(a.high, b.high)};
}
inline Interval is_below(Interval a, Interval b) {
  return {a.high < b.low ? 1.0 : 0.0, a.low < b.high ? 1.0 : 0.0};
}

}  // namespace racksynth::test
