// The departments that the tests and docs/readers.md name.

#include <string>
#include <utility>
#include <vector>

#include "tests/department/department.h"

namespace test_department {
namespace {

Section Neuro() {
  return {"neuro", 0.1, {{"CT head", 7}, {"CT spine", 9}, {"MR brain", 14}}};
}
Section Body() {
  return {"body", 0.08, {{"CT chest", 10}, {"CT abdomen", 14}, {"US", 7}}};
}
Section Films() {
  return {"films", 0.05, {{"XR chest", 2.5}, {"XR limb", 3.5}}};
}
Section Joints() {
  return {"joints", 0.03, {{"MR knee", 10}, {"MR shoulder", 13}}};
}

// Specialists by day, and one reader for everything in the evening and at
// night.
Design Hospital() {
  return {.name = "hospital",
          .sections = {Neuro(), Body(), Films()},
          .readers = {{{0}, 7, 9, 1.2},
                      {{0}, 9, 9, 0.9, 5},
                      {{1}, 7, 9, 1.1},
                      {{1}, 8, 9, 0.8, 5},
                      {{1}, 10, 9, 1, 5},
                      {{2}, 8, 9, 1},
                      {{0, 1, 2}, 15, 8, 1.2},
                      {{0, 1, 2}, 23, 8, 1}},
          .load = 0.75,
          .even_share = 0.1};
}

// Two readers on weekdays, and one list.
Design Clinic() {
  return {.name = "clinic",
          .sections = {Body()},
          .readers = {{{0}, 8, 9, 1.25, 5}, {{0}, 9, 9, 0.8, 5}},
          .load = 0.8,
          .even_share = 0.02,
          .duty_share = 0.2};
}

// Specialists only, who teach and scan for much of the day. What comes at night
// or at the weekend waits.
Design Teaching() {
  Design design = {.name = "teaching",
                   .sections = {Neuro(), Body(), Films(), Joints()},
                   .load = 0.85,
                   .even_share = 0.1,
                   .duty_share = 0.4,
                   .duty_minutes = 25};
  for (int k = 0; k < 12; ++k) {
    design.readers.push_back({{k % 4}, 7 + k / 4, 9, 0.7 + 0.05 * k, 5});
  }
  return design;
}

// Round the clock, with many short calls.
Design Emergency() {
  Design design = {.name = "emergency",
                   .sections = {Neuro(), Films()},
                   .load = 0.8,
                   .even_share = 0.3,
                   .duty_share = 0.2,
                   .duty_minutes = 3};
  for (int k = 0; k < 6; ++k) {
    design.readers.push_back({{k % 2}, 8 * (k / 2), 8, 1.3 - 0.1 * k});
  }
  design.readers.push_back({{0, 1}, 12, 10});
  return design;
}

// Many readers with few other duties, close to full load.
Design Teleradiology() {
  Design design = {.name = "teleradiology",
                   .sections = {Neuro(), Body()},
                   .load = 0.93,
                   .even_share = 0.5,
                   .duty_share = 0.08,
                   .duty_minutes = 5};
  for (int k = 0; k < 30; ++k) {
    design.readers.push_back({{k % 2}, k * 4 / 5, 8, 0.7 + 0.1 * (k % 7)});
  }
  return design;
}

}  // namespace

std::vector<Design> OrdinaryDesigns() {
  return {Hospital(), Clinic(), Teaching(), Emergency(), Teleradiology()};
}

std::vector<Design> AwkwardDesigns() {
  std::vector<Design> designs;
  const auto add = [&](std::string name) -> Design& {
    designs.push_back(Hospital());
    designs.back().name = std::move(name);
    return designs.back();
  };
  for (Radiologist& reader : add("generalists").readers) {
    reader.sections = {0, 1, 2};
  }
  add("slow_urgent").urgent_read_factor = 2;
  add("slow_flagged").flagged_read_factor = 2;
  add("slow_resuming").resume_factor = 1.5;
  add("alarms").flags_cut_duties = true;
  add("batch_signing").signing_minutes = 30;
  designs.push_back(Teleradiology());
  designs.back().name = "short_queue";
  designs.back().load = 0.6;
  designs.back().even_share = 0;
  return designs;
}

}  // namespace test_department
