//! The elements of a balanced model, which has one node at each bus.

use num_complex::Complex64;

use super::{Branch, BranchModel, BusRef, Shunt, Source, Terminal};

impl Source {
    pub fn balanced(bus: BusRef, voltage_pu: Complex64) -> Self {
        Self { terminal: Terminal::balanced(bus), voltage_pu: vec![voltage_pu], impedance_pu: None }
    }
}

impl Branch {
    pub fn balanced(ends: [BusRef; 2], impedance_pu: Complex64, charging_pu: Complex64) -> Self {
        Self {
            name: String::new(),
            terminals: ends.map(Terminal::balanced).to_vec(),
            model: BranchModel::Pi {
                impedance_pu: vec![impedance_pu],
                charging_pu: if charging_pu == Complex64::ZERO {
                    vec![]
                } else {
                    vec![charging_pu]
                },
            },
        }
    }
}

impl Shunt {
    pub fn balanced(bus: BusRef, admittance_pu: Complex64) -> Self {
        Self { terminal: Terminal::balanced(bus), admittance_pu: vec![admittance_pu] }
    }
}
