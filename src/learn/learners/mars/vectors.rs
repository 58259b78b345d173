//! The vector operations that both passes of MARS use.

pub(super) fn dot(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}

/// Subtracts `scale` times `other` from `vector`.
pub(super) fn subtract_scaled(vector: &mut [f64], scale: f64, other: &[f64]) {
    for (component, other) in vector.iter_mut().zip(other) {
        *component -= scale * other;
    }
}

/// Makes `vector` orthogonal to an orthonormal `basis` by the Gram-Schmidt process. Returns the
/// coordinates that the vector had in that basis.
pub(super) fn orthogonalise(vector: &mut [f64], basis: &[Vec<f64>]) -> Vec<f64> {
    let mut coordinates = vec![0.0; basis.len()];
    // The second round removes the rounding errors of the first.
    for _ in 0..2 {
        for (coordinate, axis) in coordinates.iter_mut().zip(basis) {
            let projection = dot(vector, axis);
            subtract_scaled(vector, projection, axis);
            *coordinate += projection;
        }
    }
    coordinates
}

/// Scales `vector` to length 1, and returns the length that it had.
pub(super) fn normalise(vector: &mut [f64]) -> f64 {
    let length = dot(vector, vector).sqrt();
    for component in vector {
        *component /= length;
    }
    length
}
