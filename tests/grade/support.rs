//! Made-up exports, and the tables that grading writes.

use std::collections::BTreeMap;
use std::io::Write;

use wasmatch_core::random::sha256_hex;
use wasmatch_core::text::{CodePage, decode};

use crate::support::{Output, Scratch};

pub type Files = Vec<(String, Vec<u8>)>;
pub type Row = BTreeMap<String, String>;

/// Any fit brain earns all 10 points, and needs no compiler.
pub const RUBRIC: &str = r#"game = "ants"
[settings]
rounds = 10
world = "small.world"
[[item]]
name = "Keeps the rules"
points = 4
opponents = ["still.ant"]
seeds = [1]
condition = "keeps-rules"
[[item]]
name = "Stays alive"
points = 6
hidden = true
opponents = ["still.ant"]
seeds = [830417592264183]
condition = "mean-alive"
at_least = 1
"#;

pub const JS_PLAYER: &str = "export const player = { brain: () => [{ tag: 'drop', val: 0 }] };\n";

/// Each number gives another.
pub fn brain(number: usize) -> Vec<u8> {
    format!("Flip {} 0 0\n", number + 1).into()
}

pub fn files<const N: usize>(files: [(&str, Vec<u8>); N]) -> Files {
    files.into_iter().map(|(name, bytes)| (name.into(), bytes)).collect()
}

pub fn under(folder: &str, files: &Files) -> Files {
    files.iter().map(|(name, bytes)| (format!("{folder}/{name}"), bytes.clone())).collect()
}

pub fn zipped(files: &[(impl AsRef<str>, Vec<u8>)]) -> Vec<u8> {
    let mut zip = zip::ZipWriter::new(std::io::Cursor::new(Vec::new()));
    for (name, bytes) in files {
        let method = if bytes.len() > 1 << 20 {
            zip::CompressionMethod::Stored
        } else {
            zip::CompressionMethod::Deflated
        };
        zip.start_file(name.as_ref(), zip::write::SimpleFileOptions::default().compression_method(method))
            .unwrap();
        zip.write_all(bytes).unwrap();
    }
    zip.finish().unwrap().into_inner()
}

pub fn tarred(files: &Files) -> Vec<u8> {
    let mut tar = tar::Builder::new(flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast()));
    for (name, bytes) in files {
        let mut header = tar::Header::new_gnu();
        header.set_size(bytes.len() as u64);
        tar.append_data(&mut header, name, &bytes[..]).unwrap();
    }
    tar.into_inner().unwrap().finish().unwrap()
}

/// A scratch folder with `RUBRIC`.
pub fn course() -> Scratch {
    let scratch = Scratch::new();
    scratch.write("rubric.toml", RUBRIC);
    scratch.write("still.ant", "Drop 0\n");
    scratch.write("small.world", "3\n1\n+.-\n");
    scratch
}

impl Scratch {
    pub fn write_all(&self, files: &Files) {
        files.iter().for_each(|(name, bytes)| self.write(name, bytes));
    }

    /// Grades into `out`, with words that may have blanks in them.
    pub fn grade(&self, words: &[&str]) -> Output {
        Output::of(self.command("grade rubric.toml --out out").args(words))
    }

    pub fn cells(&self, name: &str) -> Vec<Vec<String>> {
        let text = decode(&std::fs::read(self.path(name)).unwrap(), CodePage::Unknown).unwrap();
        let separator = if text.contains('\t') { b'\t' } else { b',' };
        let mut reader = csv::ReaderBuilder::new();
        let reader =
            reader.delimiter(separator).has_headers(false).flexible(true).from_reader(text.as_bytes());
        reader.into_records().map(|record| record.unwrap().iter().map(String::from).collect()).collect()
    }

    pub fn gradebook(&self) -> Vec<Row> {
        let cells = self.cells("out/gradebook.csv");
        cells[1..].iter().map(|row| cells[0].iter().cloned().zip(row.iter().cloned()).collect()).collect()
    }

    /// These columns of each row of the gradebook, joined by `|`. `brain` is the number of the brain that was graded.
    pub fn rows(&self, columns: &str) -> Vec<String> {
        let cell = |row: &Row, column: &str| match column {
            "brain" => (0..20)
                .find(|&it| sha256_hex(&brain(it)) == row["sha256"])
                .map_or("-".into(), |it| it.to_string()),
            _ => row[column].clone(),
        };
        let line =
            |row: &Row| columns.split(' ').map(|column| cell(row, column)).collect::<Vec<_>>().join("|");
        self.gradebook().iter().map(line).collect()
    }
}
