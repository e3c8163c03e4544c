using System.Net;
using System.Net.Sockets;

namespace Nmr.Edge.Sim.Marcos;

/// <summary>A listening port that can refuse connections for a while, and keeps its number meanwhile.</summary>
internal sealed class Port : IDisposable
{
    private const int Backlog = 10,
        MostTries = 200;

    private readonly Lock _lock = new();
    private Socket _socket;
    private bool _listening;
    private bool _disposed;

    public Port(IPEndPoint address)
    {
        _socket = Bind(address);
        Address = (IPEndPoint)_socket.LocalEndPoint!;
        Listen();
    }

    public IPEndPoint Address { get; }

    /// <summary>Null if nobody came in time.</summary>
    public Socket? Accept(TimeSpan patience)
    {
        if (!Volatile.Read(ref _listening))
        {
            Thread.Sleep(patience);
            return null;
        }

        return _socket.Poll(patience, SelectMode.SelectRead) ? _socket.Accept() : null;
    }

    /// <summary>Any thread may call this, and a connection succeeds as soon as it returns.</summary>
    public void Listen()
    {
        lock (_lock)
        {
            if (!_listening && !_disposed)
            {
                _socket.Listen(Backlog);
                Volatile.Write(ref _listening, true);
            }
        }
    }

    public void Refuse()
    {
        lock (_lock)
        {
            _listening = false;
            _socket.Dispose();
            for (var tries = 1; ; tries++)
            {
                try
                {
                    _socket = Bind(Address);
                    return;
                }
                catch (SocketException) when (tries < MostTries)
                {
                    // A child process that is just starting still holds the old socket.
                    Thread.Sleep(10);
                }
            }
        }
    }

    public void Dispose()
    {
        lock (_lock)
        {
            _disposed = true;
            _socket.Dispose();
        }
    }

    private static Socket Bind(IPEndPoint address)
    {
        var socket = new Socket(address.AddressFamily, SocketType.Stream, ProtocolType.Tcp);
        try
        {
            socket.Bind(address);
            return socket;
        }
        catch (SocketException)
        {
            socket.Dispose();
            throw;
        }
    }
}
