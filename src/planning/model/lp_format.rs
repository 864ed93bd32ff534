//! Writes a program in CPLEX LP format, for other solvers.

use super::{
    expr::{Expr, Term, Variable},
    program::{Kind, Program, Relation},
};

/// Some readers limit the length of a line.
const TERMS_PER_LINE: usize = 8;

/// The program, with `objective` times `scale` to be minimised.
pub fn to_lp(program: &Program, objective: &Expr, scale: f64) -> String {
    let objective = sum(program, &objective.clone().merged().terms, scale);
    let mut text = format!("Minimize\n value:{objective}\n");

    text += "Subject To\n";
    for (index, row) in program.rows.iter().enumerate() {
        let left = sum(program, &row.terms, 1.0);
        let relation = match row.relation {
            Relation::AtMost => "<=",
            Relation::Equal => "=",
        };
        text += &format!(" c{index}:{left} {relation} {}\n", row.bound);
    }

    text += "Bounds\n";
    for (variable, declared) in program.variables.iter().enumerate() {
        let name = name(program, variable);
        text += &format!(" 0 <= {name} <= {}\n", declared.greatest);
    }

    text += "General\n";
    for variable in 0..program.variables.len() {
        text += &format!(" {}\n", name(program, variable));
    }
    text + "End\n"
}

fn sum(program: &Program, terms: &[Term], scale: f64) -> String {
    if terms.is_empty() {
        // The format has no empty sum.
        return format!(" 0 {}", name(program, 0));
    }

    let written = |term: &Term| {
        let factor = term.factor as f64 * scale;
        format!(" {factor:+} {}", name(program, term.variable))
    };
    let lines: Vec<String> = terms
        .chunks(TERMS_PER_LINE)
        .map(|line| line.iter().map(written).collect())
        .collect();
    lines.join("\n ")
}

fn name(program: &Program, variable: Variable) -> String {
    let stem = match program.variables[variable].kind {
        Kind::MaxSlot => "max_slot",
        Kind::Route => "route",
        Kind::Format => "format",
        Kind::Cores => "cores",
        Kind::Fibers => "fibers",
        Kind::Spare => "spare",
        Kind::Cells => "cells",
        Kind::LitCores => "lit_cores",
        Kind::FilledCores => "filled_cores",
        Kind::BackupCells => "backup_cells",
        Kind::Start => "start",
        Kind::FirstSlot => "first_slot",
        Kind::Covers => "covers",
        Kind::SpatialChannel => "lane",
        Kind::Core => "core",
        Kind::Meet => "meet",
        Kind::Risk => "risk",
        Kind::Overlap => "overlap",
        Kind::Used => "used",
        Kind::SpareInSlot => "spare_in_slot",
        Kind::Lit => "lit",
        Kind::Crosstalk => "crosstalk",
        Kind::Holds => "holds",
    };
    format!("{stem}_{variable}")
}
