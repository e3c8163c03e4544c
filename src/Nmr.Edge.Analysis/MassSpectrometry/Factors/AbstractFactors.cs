using MathNet.Numerics.LinearAlgebra;

namespace Nmr.Edge.Analysis.MassSpectrometry;

/// <summary>The principal components of a matrix of masses by mixtures.</summary>
internal sealed class AbstractFactors
{
    /// <summary>Eigenvalues under this share of the largest are rounding error.</summary>
    private const double Precision = 1e-13;

    private readonly Matrix<double> _data,
        _vectors;
    private readonly double[] _eigenvalues;

    /// <remarks>It decomposes the smaller of DᵀD and DDᵀ, which have the same eigenvalues.</remarks>
    public AbstractFactors(Matrix<double> data)
    {
        _data = data;
        var evd = (IsTall ? data.TransposeThisAndMultiply(data) : data.TransposeAndMultiply(data)).Evd(Symmetricity.Symmetric);
        int[] order = [.. Enumerable.Range(0, evd.EigenValues.Count).OrderByDescending(i => evd.EigenValues[i].Real)];
        var floor = Precision * evd.EigenValues[order[0]].Real;
        _eigenvalues = [.. order.Select(i => evd.EigenValues[i].Real).Select(value => value > floor ? value : 0)];
        _vectors = Matrix<double>.Build.DenseOfColumnVectors(order.Select(evd.EigenVectors.Column));
        var (longer, shorter) = (Math.Max(data.RowCount, data.ColumnCount), _eigenvalues.Length);
        Levels =
        [
            .. Enumerable
                .Range(1, shorter - 1)
                .Select(n =>
                {
                    var error = Math.Sqrt(_eigenvalues.Skip(n).Sum() / longer / (shorter - n));
                    return new FactorLevel(n, _eigenvalues[n - 1], error, error / (shorter - n) / (shorter - n));
                }),
        ];
    }

    public IReadOnlyList<FactorLevel> Levels { get; }

    public int Rank => _eigenvalues.Count(value => value > 0);

    private bool IsTall => _data.RowCount >= _data.ColumnCount;

    /// <summary>How many singular values reach a share of the largest.</summary>
    public int CountAbove(double share) => _eigenvalues.Count(value => value >= share * share * _eigenvalues[0]);

    /// <summary>The first abstract spectra, as columns: the left singular vectors times their singular values.</summary>
    public Matrix<double> Spectra(int count)
    {
        var first = _vectors.SubMatrix(0, _vectors.RowCount, 0, count);
        return IsTall ? _data * first : first.MapIndexed((_, column, value) => value * Math.Sqrt(_eigenvalues[column]), Zeros.Include);
    }
}
