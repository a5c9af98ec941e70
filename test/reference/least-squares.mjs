export function plainPredict({ data, rows, cols }, theta) {
  return Array.from({ length: rows }, (_, i) => theta.reduce((sum, x, j) => sum + data[i * cols + j] * x, 0));
}

export function plainGradient(A, b, theta) {
  const gradient = new Array(A.cols).fill(0);
  plainPredict(A, theta).forEach((prediction, i) => {
    for (let j = 0; j < A.cols; j++) gradient[j] += 2 * A.data[i * A.cols + j] * (prediction - b[i]);
  });
  return gradient;
}
