use wasmatch_sdk::ants::Builder;

fn design(brain: &mut Builder) {
    let clause = |n: i32| [1, 3, 7].map(|step| (n * step % 10 + 1) * (n / step % 2 * 2 - 1));
    let clauses: Vec<[i32; 3]> = (0..1110).map(clause).collect();
    let satisfied = |bits: i32| {
        let is_true = |literal: &i32| (bits >> (literal.abs() - 1) & 1 == 1) == (*literal > 0);
        clauses.iter().filter(|clause| clause.iter().any(is_true)).count() as u32
    };
    brain.label("only").flip((0..1024).map(satisfied).max().unwrap_or(1), "only", "only");
}

wasmatch_sdk::export_ants_player!(design);
