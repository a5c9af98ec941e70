export function plainPredict({ data, rows, cols }, theta) {
  const predictions = new Array(rows).fill(0);
  for (let i = 0; i < rows; i++) for (let j = 0; j < cols; j++) predictions[i] += data[i * cols + j] * theta[j];
  return predictions;
}

export function plainGradient(A, b, theta) {
  const gradient = new Array(A.cols).fill(0);
  plainPredict(A, theta).forEach((prediction, i) => {
    for (let j = 0; j < A.cols; j++) gradient[j] += 2 * A.data[i * A.cols + j] * (prediction - b[i]);
  });
  return gradient;
}
