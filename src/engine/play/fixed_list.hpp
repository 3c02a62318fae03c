// An ordered list that never allocates, for the audio thread.
#pragma once

#include <algorithm>
#include <array>
#include <cstddef>

namespace racksynth {

template <class Item, std::size_t Capacity>
class FixedList {
 public:
  [[nodiscard]] std::size_t size() const { return size_; }
  [[nodiscard]] bool empty() const { return size_ == 0; }
  [[nodiscard]] bool full() const { return size_ == Capacity; }

  Item* begin() { return items_.data(); }
  Item* end() { return items_.data() + size_; }
  [[nodiscard]] const Item* begin() const { return items_.data(); }
  [[nodiscard]] const Item* end() const { return items_.data() + size_; }
  Item& operator[](std::size_t index) { return items_[index]; }
  const Item& operator[](std::size_t index) const { return items_[index]; }

  /// The list must not be full.
  Item& push_back(const Item& item) { return items_[size_++] = item; }
  void clear() { size_ = 0; }

  void erase(Item* first, Item* last) { size_ = std::move(last, end(), first) - begin(); }
  void erase(Item* item) { erase(item, item + 1); }
  template <class Test>
  void erase_if(Test test) {
    size_ = std::remove_if(begin(), end(), test) - begin();
  }

  /// The first item that passes, or null.
  template <class Test>
  Item* find(Test test) {
    Item* found = std::find_if(begin(), end(), test);
    return found == end() ? nullptr : found;
  }
  /// The last item that passes, or null.
  template <class Test>
  Item* find_last(Test test) {
    for (std::size_t i = size_; i > 0; --i) {
      if (test(items_[i - 1])) return &items_[i - 1];
    }
    return nullptr;
  }

 private:
  std::size_t size_ = 0;
  std::array<Item, Capacity> items_{};
};

}  // namespace racksynth
