#include "engine/play/outbox.hpp"

#include "engine/handover.hpp"

namespace racksynth {
namespace {

template <class Kind, class Member>
bool agree_on(const Notice& a, const Notice& b, Member Kind::*member) {
  const Kind* first = std::get_if<Kind>(&a);
  const Kind* second = std::get_if<Kind>(&b);
  return first != nullptr && second != nullptr && first->*member == second->*member;
}

bool same_subject(const Notice& a, const Notice& b) {
  return agree_on(a, b, &notice::ValueChanged::target) ||
         agree_on(a, b, &notice::ProgramChange::part) || agree_on(a, b, &notice::BlewUp::part) ||
         agree_on(a, b, &notice::SourceTimedOut::source);
}

}  // namespace

void Outbox::post(const Notice& notice) {
  // The newer one goes to the back, since a macro and its target may both be waiting.
  Notice* older = unsent_.find([&](const Notice& other) { return same_subject(notice, other); });
  if (older != nullptr) unsent_.erase(older);
  if (!unsent_.full()) unsent_.push_back(notice);
}

void Outbox::flush() {
  if (unsent_.empty()) return;
  const std::size_t written = written_.load(std::memory_order_relaxed);
  const std::size_t room = ring_size - (written - read_.load(std::memory_order_acquire));
  const std::size_t count = std::min(room, unsent_.size());
  if (count == 0) return;
  for (std::size_t i = 0; i < count; ++i) ring_[(written + i) % ring_size] = unsent_[i];
  written_.store(written + count, std::memory_order_release);
  unsent_.erase(unsent_.begin(), unsent_.begin() + count);
}

void Outbox::retire(Handover* handover) {
  // The only rival is one exchange in free_retired, so this goes round twice at most.
  Handover* head = retired_.load(std::memory_order_relaxed);
  do {
    handover->next_retired = head;
  } while (!retired_.compare_exchange_strong(head, handover, std::memory_order_release,
                                             std::memory_order_relaxed));
}

std::optional<Notice> Outbox::take() {
  const std::size_t read = read_.load(std::memory_order_relaxed);
  if (read == written_.load(std::memory_order_acquire)) return std::nullopt;
  const Notice notice = ring_[read % ring_size];
  read_.store(read + 1, std::memory_order_release);
  return notice;
}

std::size_t Outbox::free_retired() {
  std::size_t count = 0;
  Handover* next = retired_.exchange(nullptr, std::memory_order_acquire);
  for (; next != nullptr; ++count) {
    const std::unique_ptr<Handover> handover(next);
    next = handover->next_retired;
  }
  return count;
}

bool Outbox::empty() const {
  return read_.load(std::memory_order_relaxed) == written_.load(std::memory_order_relaxed) &&
         retired_.load(std::memory_order_relaxed) == nullptr;
}

}  // namespace racksynth
