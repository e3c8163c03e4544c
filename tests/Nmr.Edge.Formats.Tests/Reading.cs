using System.Text;
using Nmr.Edge.Signals;

namespace Nmr.Edge.Formats.Tests;

internal static class Reading
{
    public static EchoTrain One(string text, ReadOptions? options = null) => One(Encoding.UTF8.GetBytes(text), options);

    public static EchoTrain One(byte[] content, ReadOptions? options = null) =>
        Assert.Single(RelaxationFiles.Read(new InputFile("run.dat", content), options ?? new()));

    public static string Error(string text, ReadOptions? options = null) => Error(Encoding.UTF8.GetBytes(text), options);

    public static string Error(byte[] content, ReadOptions? options = null) =>
        Assert.Throws<InputException>(() => One(content, options)).Message;

    public static void Holds(EchoTrain train, double[] times, double[] real, double[]? imaginary = null)
    {
        Assert.Equal(times, train.Times.ToArray(), (a, b) => Math.Abs(a - b) <= 1e-12 * a);
        Assert.Equal(real, train.Real.ToArray());
        Assert.Equal(imaginary ?? [], train.Imaginary.ToArray());
    }
}
