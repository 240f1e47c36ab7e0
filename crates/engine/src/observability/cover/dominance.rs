//! Takes out the columns that another can always stand for, such as a leaf's unit beside its hub's.

use super::Cover;

impl Cover {
    /// Rows with no need go first, and the columns that they leave empty.
    ///
    /// Only a column that is alone in its group can be taken whatever else is, and only where no
    /// row needs two can one column stand for several.
    pub(super) fn drop_dominated(&mut self) {
        let mut alone_at = vec![Vec::new(); self.needs.len()];
        for (index, group) in self.groups.iter_mut().enumerate() {
            for column in group.iter_mut() {
                column.rows.retain(|&row| self.needs[row] > 0);
                column.rows.sort_unstable();
            }
            group.retain(|column| !column.rows.is_empty());
            if let [alone] = &group[..] {
                alone.rows.iter().for_each(|&row| alone_at[row].push(index));
            }
        }
        if self.needs.contains(&2) {
            return;
        }
        for index in 0..self.groups.len() {
            // While the group is out, it cannot stand for itself.
            let mut group = std::mem::take(&mut self.groups[index]);
            group.retain(|column| {
                let rivals =
                    column.rows.iter().map(|&row| &alone_at[row]).min_by_key(|it| it.len());
                let mut rivals = rivals.into_iter().flatten().flat_map(|&at| &self.groups[at]);
                !rivals.any(|rival| {
                    let covers = |row| rival.rows.binary_search(row).is_ok();
                    rival.cost <= column.cost && column.rows.iter().all(covers)
                })
            });
            self.groups[index] = group;
        }
    }
}
