#include "runtime/internal/age_order.h"

#include <algorithm>
#include <utility>

namespace alphapoint::internal {

void AgeOrder::Add(AgeRoot& root, uint32_t slot) {
  nodes_[slot] = {kNoSlot, kNoSlot, kNoSlot, 1};
  if (root.oldest == kNoSlot) {
    root = {slot, slot};
    return;
  }
  const uint32_t newest = root.newest;
  if (newest == kNoSlot || nodes_[newest].left != kNoSlot) {
    root.newest = slot;
  } else if (Older(slots_[newest], slots_[slot])) {
    nodes_[newest].left = root.newest = slot;
    nodes_[slot].parent = newest;
    return;
  }
  Merge(root.oldest, slot, kNoSlot, &root.oldest);
}

void AgeOrder::Remove(AgeRoot& root, uint32_t slot) {
  const AgeNode& node = nodes_[slot];
  if (root.newest == slot) root.newest = node.parent;
  uint32_t* link = &root.oldest;
  if (node.parent != kNoSlot) {
    AgeNode& parent = nodes_[node.parent];
    link = parent.left == slot ? &parent.left : &parent.right;
  }
  if (node.right == kNoSlot && node.left != kNoSlot &&
      nodes_[node.left].distance == 1) {
    // As in a list, the next case steps up and no distance changes.
    *link = node.left;
    nodes_[node.left].parent = node.parent;
    return;
  }
  Merge(node.left, node.right, node.parent, link);
}

// Makes one heap of two, and hangs it from `link`, which is `parent`'s.
void AgeOrder::Merge(uint32_t a, uint32_t b, uint32_t parent, uint32_t* link) {
  uint32_t above = parent;
  while (a != kNoSlot && b != kNoSlot) {
    if (Older(slots_[b], slots_[a])) std::swap(a, b);
    *link = a;
    nodes_[a].parent = std::exchange(above, a);
    link = &nodes_[a].right;
    a = *link;
  }
  *link = a == kNoSlot ? b : a;
  if (*link != kNoSlot) nodes_[*link].parent = above;

  // On the way back up, the shorter side of each node goes to its right. From
  // `parent` upwards, the first node whose distance stays the same ends it.
  for (bool merged = true; above != kNoSlot; above = nodes_[above].parent) {
    AgeNode& node = nodes_[above];
    merged &= above != parent;
    if (Distance(node.left) < Distance(node.right)) {
      std::swap(node.left, node.right);
    }
    const uint32_t distance = Distance(node.right) + 1;
    if (std::exchange(node.distance, distance) == distance && !merged) break;
  }
}

void AgeOrder::CopyFrom(const AgeOrder& other, uint32_t slots) {
  std::copy_n(other.nodes_, slots, nodes_);
}

bool AgeOrder::IsLinked(const AgeRoot& root, uint32_t slot) const {
  const AgeNode& node = nodes_[slot];
  for (uint32_t child : {node.left, node.right}) {
    if (child != kNoSlot &&
        (nodes_[child].parent != slot || !Older(slots_[slot], slots_[child]))) {
      return false;
    }
  }
  const bool hangs = node.parent == kNoSlot
                         ? root.oldest == slot
                         : nodes_[node.parent].left == slot ||
                               nodes_[node.parent].right == slot;
  return hangs && Distance(node.left) >= Distance(node.right) &&
         node.distance == Distance(node.right) + 1;
}

}  // namespace alphapoint::internal
