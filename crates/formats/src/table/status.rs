//! The column that says which lines are closed, or which loads are in service.

use super::columns::Columns;
use super::headings::Role;
use crate::query::{Reading, Topic};
use crate::sheet::Row;

const CLOSED: &str = "closed,close,c,on,in,nc,in service,normally closed";
const OPEN: &str = "open,opened,o,off,out,n.o,n.o.,n/o,out of service,normally open";
const TIE: &str = "tie,tie line,tie switch,tie-line,tie-switch,normally open";
const YES: &str = "yes,y,true";
const NO: &str = "no,n,false";

#[derive(Clone, Copy)]
pub(super) struct Status {
    column: usize,
    role: Role,
}

fn listed(list: &str, text: &str) -> bool {
    list.split(',').any(|word| word.eq_ignore_ascii_case(text))
}

impl Status {
    pub fn find(columns: &mut Columns) -> Reading<Option<Self>> {
        let table = columns.table;
        if table.has_lines() && columns.answers.has(Topic::StatusColumn) {
            let role =
                |column: usize| table.headings[column].role.filter(|&role| role == Role::Openness);
            let named = columns.find(Role::Status)?;
            return Ok(
                named.map(|column| Self { column, role: role(column).unwrap_or(Role::Status) })
            );
        }
        let holds = |column, list| table.rows.iter().any(|row| listed(list, row.text(column)));
        let serves = |&Self { column, role }: &Self| match role {
            // "Switch: yes" says that there is one, not how it stands.
            Role::Status => table.headings[column].key != "switch" || !holds(column, YES),
            Role::BusType => table.has_lines() && holds(column, TIE),
            _ => true,
        };
        let mut all = [Role::Status, Role::Openness, Role::BusType].into_iter().flat_map(|role| {
            table.columns(role).into_iter().map(move |column| Self { column, role })
        });
        Ok(all.find(serves).inspect(|status| _ = columns.take(status.column)))
    }

    /// `None` if the row does not say.
    pub fn is_closed(self, columns: &Columns, row: &Row) -> Reading<Option<bool>> {
        let text = row.text(self.column);
        if row.is_blank(self.column) || self.role == Role::BusType {
            return Ok(listed(TIE, text).then_some(false));
        }
        let yes_is_closed = self.role == Role::Status;
        Ok(Some(match columns.number(row, self.column) {
            Ok(Some(number @ (0.0 | 1.0))) => (number == 1.0) == yes_is_closed,
            _ if listed(OPEN, text) || listed(TIE, text) => false,
            _ if listed(CLOSED, &text.replace(['.', '/'], "")) => true,
            _ if listed(YES, text) => yes_is_closed,
            _ if listed(NO, text) => !yes_is_closed,
            _ => {
                let cause = "the status must be closed or open, 1 or 0";
                return Err(columns.table.sheet.fault(row, cause).into());
            }
        }))
    }
}
