using MathNet.Numerics.LinearAlgebra;
using Nmr.Edge.Analysis.Chemometrics;
using Nmr.Edge.Numerics.Projections;

namespace Nmr.Edge.Analysis.Tests;

/// <summary>The pruned, batched search against the algorithm as it is published: project every column, and solve every candidate.</summary>
public class VariableSelectionTests
{
    private const int Calibration = 18,
        Samples = 27,
        Variables = 90,
        Links = 6;

    public static TheoryData<string> Kinds => ["noise", "collinear", "uneven"];

    [Theory]
    [MemberData(nameof(Kinds))]
    public void Every_chain_is_that_of_the_plain_algorithm(string kind)
    {
        var x = Data(kind).SubMatrix(0, Calibration, 0, Variables);
        var chains = new int[Variables][];
        new SuccessiveProjections(x.ToRowArrays(), []).Search(
            12,
            (chain, _) => chains[chain.Columns[0]] = chain.Columns.ToArray(),
            threads: 2
        );
        Assert.Equal(Enumerable.Range(0, Variables).Select(start => Chain(x, start, 12)), chains);
    }

    [Theory]
    [MemberData(nameof(Kinds))]
    public void Spa_mlr_chooses_what_solving_every_regression_chooses(string kind)
    {
        var x = Data(kind);
        var y = x.Column(5) - 2 * x.Column(40) + 0.05 * Data("noise").Column(77);
        var calibration = x.SubMatrix(0, Calibration, 0, Variables);
        var expected = Best(Centred(calibration, _ => 0), variables =>
        {
            var design = Columns(x, variables).InsertColumn(0, Vector<double>.Build.Dense(Samples, 1));
            var coefficients = design.SubMatrix(0, Calibration, 0, design.ColumnCount).QR().Solve(y.SubVector(0, Calibration));
            return Math.Sqrt((design * coefficients - y).Skip(Calibration).Average(error => error * error));
        });

        var (rows, response) = (x.ToRowArrays(), y.ToArray());
        var found = VariableSelection
            .ForRegression(rows[..Calibration], response[..Calibration], rows[Calibration..], response[Calibration..])
            .Search(Links, 2);
        Assert.Equal(expected.Variables.Order(), found.Variables.Order());
        Expect.Near(expected.Cost, found.Cost, 1e-7);
    }

    [Theory]
    [MemberData(nameof(Kinds))]
    public void Spa_lda_chooses_what_inverting_every_covariance_chooses(string kind)
    {
        int[] labels = [.. Enumerable.Range(0, Samples).Select(row => row % 3)];
        var x = Data(kind).MapIndexed((row, column, value) => value + (column % 11 == labels[row] ? 1 : 0));
        var calibration = x.SubMatrix(0, Calibration, 0, Variables);
        var within = Centred(calibration, row => labels[row]);
        var expected = Best(within, variables =>
        {
            var (chosen, means) = (Columns(x, variables), Columns(calibration - within, variables));
            var precision = (Columns(within, variables).TransposeThisAndMultiply(Columns(within, variables)) / (Calibration - 3)).Inverse();
            return Enumerable
                .Range(Calibration, Samples - Calibration)
                .Average(row =>
                {
                    var distances = Enumerable
                        .Range(0, 3)
                        .Select(label => chosen.Row(row) - means.Row(label))
                        .Select(gap => gap * precision * gap)
                        .ToList();
                    return distances[labels[row]] / distances.Where((_, label) => label != labels[row]).Min();
                });
        });

        var rows = x.ToRowArrays();
        var found = VariableSelection
            .ForClasses(rows[..Calibration], labels[..Calibration], rows[Calibration..], labels[Calibration..])
            .Search(Links, 2);
        Assert.Equal(expected.Variables.Order(), found.Variables.Order());
        Expect.Near(expected.Cost, found.Cost, 1e-6);
    }

    [Fact]
    public void A_chain_ends_where_the_columns_have_nothing_new()
    {
        var x = Data("noise").SubMatrix(0, Samples, 0, 3) * Data("noise").SubMatrix(0, 3, 0, Variables);
        x.ClearColumn(7);
        List<int> lengths = [];
        new SuccessiveProjections(x.ToRowArrays(), []).Search(10, (chain, _) => lengths.Add(chain.Length), threads: 1);
        Assert.Equal(Enumerable.Repeat(3, Variables - 1), lengths);
    }

    [Fact]
    public void Kennard_stone_takes_the_ends_and_then_halves_the_gaps() =>
        Assert.Equal(
            [1, 3, 4, 0, 2],
            KennardStone.Order([
                [2.5],
                [0],
                [9],
                [10],
                [5.5],
            ])
        );

    private static Matrix<double> Data(string kind)
    {
        var random = new Random(kind.Length);
        return kind switch
        {
            "collinear" => Noise(Samples, 4) * Noise(4, Variables) + 0.01 * Noise(Samples, Variables),
            "uneven" => Noise(Samples, Variables).MapIndexed((_, column, value) => value * Math.Pow(10, column % 7 / 2.0 - 1)),
            _ => Noise(Samples, Variables),
        };

        Matrix<double> Noise(int rows, int columns) => Matrix<double>.Build.Dense(rows, columns, (_, _) => random.Normal());
    }

    private static Matrix<double> Columns(Matrix<double> x, int[] variables) =>
        Matrix<double>.Build.DenseOfColumnVectors(variables.Select(x.Column));

    private static Matrix<double> Centred(Matrix<double> x, Func<int, int> group) =>
        x.MapIndexed((row, column, value) => value - x.Column(column).Where((_, other) => group(other) == group(row)).Average());

    private static int[] Chain(Matrix<double> x, int start, int length)
    {
        List<int> chain = [start];
        while (chain.Count < length)
        {
            var direction = x.Column(chain[^1]).Normalize(2);
            x -= direction.OuterProduct(direction * x);
            chain.Add(x.ColumnNorms(2).MaximumIndex());
        }

        return [.. chain];
    }

    private static (int[] Variables, double Cost) Best(Matrix<double> centred, Func<int[], double> cost) =>
        Enumerable
            .Range(0, Variables)
            .Select(start => Chain(centred, start, Links))
            .SelectMany(chain => Enumerable.Range(1, Links).Select(length => (Variables: chain[..length], Cost: cost(chain[..length]))))
            .MinBy(candidate => candidate.Cost);
}
