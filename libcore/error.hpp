#pragma once

#include <stdexcept>
#include <string>
#include <utility>

namespace rbmo {

/// The root of every exception that rbmo throws on purpose.
class Error : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

/// A study, a table or an option is wrong. The program exits with status 2.
class InputError : public Error {
 public:
  using Error::Error;
};

/// One key has a wrong value. It is thrown by code that does not know the study file, whose reader adds the line.
class KeyError : public InputError {
 public:
  /// `problem` continues a sentence whose subject is the key: "is -1, but ...". An empty key blames the whole table.
  KeyError(std::string key, std::string problem)
      : InputError(key + " " + problem), key_(std::move(key)), problem_(std::move(problem)) {}
  [[nodiscard]] const std::string& key() const { return key_; }
  [[nodiscard]] const std::string& problem() const { return problem_; }

 private:
  std::string key_;
  std::string problem_;
};

/// An option of an analysis is wrong. Each front end spells its name in its own way, as the command line does "--at".
class OptionError : public InputError {
 public:
  /// `option` is the member of the options struct. `problem` continues a sentence whose subject it is.
  OptionError(std::string option, std::string problem)
      : InputError(option + " " + problem), option_(std::move(option)), problem_(std::move(problem)) {}

  [[nodiscard]] const std::string& option() const { return option_; }
  [[nodiscard]] const std::string& problem() const { return problem_; }

 private:
  std::string option_;
  std::string problem_;
};

/// The model gave no answer: a NaN, or a solver that failed. The program exits with status 2.
class ModelError : public Error {
 public:
  using Error::Error;
};

/// A file or a folder cannot be read or written. The program exits with status 2.
class FileError : public Error {
 public:
  using Error::Error;
};

/// The work could not meet its target and has no result to show. The program exits with status 1.
class TargetError : public Error {
 public:
  using Error::Error;
};

/// The user asked the work to stop.
class Interrupted : public Error {
 public:
  Interrupted() : Error("interrupted") {}
};

}  // namespace rbmo
