// Tells the worklist what the ledger has settled about an exam.
//
// It remembers what it last told of each case, and tells only the difference.
// So a message that changes nothing in the ledger cannot undo what a person has
// since done on the page, such as reopening a case or making it STAT.

#ifndef ALPHAPOINT_PACS_FEED_TELLER_H_
#define ALPHAPOINT_PACS_FEED_TELLER_H_

#include <string>

#include "absl/status/statusor.h"
#include "hl7/ledger.h"
#include "pacs/feed/notes.h"
#include "pacs/hosting.h"

namespace alphapoint::feed {

struct Rules {
  // Images make a case, under an id of the host's choosing. Otherwise a
  // completed exam does, under its accession.
  bool images_admit = false;
  // The classes of a report that is marked urgent, and of one that is not.
  std::string urgent_class;
  std::string routine_class;
};

// Serves one batch.
class Teller {
 public:
  Teller(const Rules& rules, Notes& notes, hl7::Ledger& ledger)
      : rules_(rules), notes_(notes), batch_(notes.batch()), ledger_(ledger) {}

  // Brings up to date each case that has this accession or UID, either of which
  // may be empty. False if there is none.
  bool Update(const std::string& accession, const std::string& uid,
              const std::string& sender);

  // Brings up to date a case that images made.
  void UpdateImages(const ListedStudy& listed, const std::string& sender);

  // Gives the worklist a result that has no case yet. It shows it as expected,
  // and raises an alarm if no case comes.
  void Park(const hl7::Statement& statement, const std::string& sender);

 private:
  bool UpdateExam(const std::string& accession, const pacs::Cause& cause);
  void AwaitImages(const std::string& accession, const hl7::Exam& exam);

  void Tell(const std::string& id, const hl7::Exam& exam, stored::Told& told,
            const pacs::Cause& cause);
  void TellDetails(const std::string& id, const hl7::Exam& exam,
                   stored::Told& told, const pacs::Cause& cause);
  void TellAnswers(const std::string& id, const hl7::Exam& exam,
                   stored::Told& told, const pacs::Cause& cause);
  void TellEnd(const std::string& id, const hl7::Exam& exam, stored::Told& told,
               const pacs::Cause& cause);

  StudyState StateOf(const std::string& id);
  // Whether the worklist took a request. A lack of room undoes the batch, so
  // that the message comes again. Any other refusal raises an alarm.
  bool Took(const std::string& id, const absl::StatusOr<StudyState>& answer);

  const Rules& rules_;
  Notes& notes_;
  pacs::Batch& batch_;
  hl7::Ledger& ledger_;
};

}  // namespace alphapoint::feed

#endif  // ALPHAPOINT_PACS_FEED_TELLER_H_
