#pragma once

#include <cstddef>
#include <optional>
#include <string>
#include <vector>

#include "rbmo/analysis/table_summary.hpp"
#include "rbmo/io/table.hpp"
#include "rbmo/io/table_source.hpp"
#include "rbmo/io/vocabulary.hpp"

namespace rbmo::io {

/// What a column may be used for.
struct Role {
  std::string name;
  std::vector<Quantity> quantities;  // Those that its header may name.
  std::vector<std::string> symbols;  // Other first words of its header. The user may call the role by these too.
  bool is_numeric = true;
  bool takes_any_quantity = false;  // If no header names it. The values of a distribution may be of any.
};

inline const Role time_role = {"time", {Quantity::time, Quantity::cycles, Quantity::cumulative_count}};
inline const Role size_role = {"size", {Quantity::size}};

/// A table, and which of its columns has which role. The user's word decides, then the header, and the position only
/// where there is nothing else. Whatever is ambiguous throws an `InputError` that says how to settle it.
class Columns {
 public:
  /// Gives their roles to the columns that the source names.
  Columns(Table table, TableSource source, std::vector<Role> roles);

  [[nodiscard]] const Table& table() const { return table_; }
  [[nodiscard]] const TableSource& source() const { return source_; }
  [[nodiscard]] Quantity quantity(std::size_t column) const { return meanings_.at(column).quantity; }

  /// The role's column, if the user or a header names one.
  std::optional<std::size_t> find(const std::string& role);
  /// Finds a column for each role. Those that nothing names take the columns that are left, in this order.
  void need(const std::vector<std::string>& roles);
  void assign(const std::string& role, std::size_t column);
  /// Takes its column from a role. The column then has none, and is not warned of.
  void release(const std::string& role);

  [[nodiscard]] bool has(const std::string& role) const;
  [[nodiscard]] bool is_taken(std::size_t column) const { return is_taken_.at(column); }
  [[nodiscard]] bool is_named_by_user(const std::string& role) const;
  /// The column of a role that has one.
  [[nodiscard]] std::size_t operator[](const std::string& role) const;
  /// Each role that has a column, and that column.
  [[nodiscard]] const std::vector<std::pair<std::string, std::size_t>>& assigned() const { return assigned_; }
  /// The columns of numbers that have no role, but for an index without a header.
  [[nodiscard]] std::vector<std::size_t> unused() const;
  /// Whether the header could be that of any role, as "x" or no header at all could.
  [[nodiscard]] bool is_unnamed(std::size_t column) const;
  /// Whether a role was given by position, or by ruling out the others.
  [[nodiscard]] bool is_guessed() const { return is_guessed_; }
  /// Says that the columns were given their roles without a header that names them.
  void mark_as_guessed() { is_guessed_ = true; }

  void warn(const std::string& warning) { warnings_.push_back(table_.name() + ": " + warning); }
  /// Warns of each unused column of numbers that has no name or could have had one of these roles.
  void warn_of_unused(const std::vector<std::string>& roles);
  /// `problem` is followed by the way to name the role's column.
  [[noreturn]] void refuse(const std::string& problem, const std::string& role) const;
  [[nodiscard]] std::string how_to_name(const std::string& role) const;

  [[nodiscard]] TableSummary summary() const;

 private:
  [[nodiscard]] const Role& role_named(const std::string& name) const;
  [[nodiscard]] int fit(const Role& role, std::size_t column) const;
  [[noreturn]] void refuse_missing(const std::vector<std::string>& roles, const std::vector<std::string>& missing,
                                   std::size_t left) const;

  Table table_;
  TableSource source_;
  std::vector<Role> roles_;
  std::vector<Meaning> meanings_;
  std::vector<std::pair<std::string, std::size_t>> assigned_;
  std::vector<bool> is_taken_;
  std::vector<std::string> named_by_user_, warnings_;
  bool is_guessed_ = false;
};

}  // namespace rbmo::io
