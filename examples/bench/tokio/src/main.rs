//! The workloads of tasks.fe and raw_server.fe, on Tokio. WORKERS=1 takes its single-threaded runtime.

use std::future::Future;
use std::pin::Pin;
use std::sync::atomic::{AtomicI64, Ordering};
use std::time::Duration;
use tokio::io::{AsyncReadExt, AsyncWriteExt};
use tokio::sync::mpsc;
use tokio::{runtime, spawn, time};

type Recursive = Pin<Box<dyn Future<Output = i64> + Send>>;

async fn spawn_join(count: i64) -> i64 {
    let mut sum = 0;
    for i in 0..count {
        sum += spawn(async move { i }).await.unwrap();
    }
    sum
}

async fn spawn_batch(rounds: i64) -> i64 {
    let mut sum = 0;
    for _ in 0..rounds {
        let children: Vec<_> = (0..10_000).map(|i| spawn(async move { i })).collect();
        for child in children {
            sum += child.await.unwrap();
        }
    }
    sum
}

fn skynet(first: i64, size: i64) -> Recursive {
    Box::pin(async move {
        if size == 1 {
            return first;
        }
        let children: Vec<_> = (0..10)
            .map(|i| spawn(skynet(first + i * (size / 10), size / 10)))
            .collect();
        let mut sum = 0;
        for child in children {
            sum += child.await.unwrap();
        }
        sum
    })
}

fn fib(n: i64) -> Recursive {
    Box::pin(async move {
        if n < 2 {
            return n;
        }
        let (a, b) = (spawn(fib(n - 1)), spawn(fib(n - 2)));
        a.await.unwrap() + b.await.unwrap()
    })
}

async fn ping_pong(rounds: i64) -> i64 {
    let (ping, mut pinged) = mpsc::channel::<i64>(1);
    let (pong, mut ponged) = mpsc::channel(1);
    spawn(async move {
        while let Some(n) = pinged.recv().await {
            pong.send(n + 1).await.unwrap();
        }
    });
    let mut ball = 0;
    for _ in 0..rounds {
        ping.send(ball).await.unwrap();
        ball = ponged.recv().await.unwrap();
    }
    ball
}

async fn fan_in(messages: i64) -> i64 {
    let (shared, mut receiver) = mpsc::channel(1024);
    for _ in 0..4 {
        let sender = shared.clone();
        spawn(async move {
            for i in 0..messages / 4 {
                sender.send(i).await.unwrap();
            }
        });
    }
    drop(shared);
    let mut sum = 0;
    while let Some(n) = receiver.recv().await {
        sum += n;
    }
    sum
}

async fn timeouts(count: i64) -> i64 {
    let mut finished = 0;
    for _ in 0..count {
        let limited = time::timeout(Duration::from_secs(60), tokio::task::yield_now());
        finished += i64::from(limited.await.is_ok());
    }
    finished
}

async fn sleepers(count: i64) -> i64 {
    static ASLEEP: AtomicI64 = AtomicI64::new(0);
    let sleep = || async {
        ASLEEP.fetch_add(1, Ordering::SeqCst);
        time::sleep(Duration::from_secs(3600)).await;
    };
    let all: Vec<_> = (0..count).map(|_| spawn(sleep())).collect();
    while ASLEEP.load(Ordering::SeqCst) < count {
        time::sleep(Duration::from_millis(1)).await;
    }
    all.iter().for_each(|sleeper| sleeper.abort());
    for sleeper in all {
        assert!(sleeper.await.unwrap_err().is_cancelled());
    }
    ASLEEP.load(Ordering::SeqCst)
}

async fn serve() -> i64 {
    let listener = tokio::net::TcpListener::bind("127.0.0.1:0").await.unwrap();
    println!("{}", listener.local_addr().unwrap().port());
    loop {
        let (mut connection, _) = listener.accept().await.unwrap();
        connection.set_nodelay(true).unwrap();
        spawn(async move {
            let mut buffer = [0; 1024];
            let response = b"HTTP/1.1 200 OK\r\nContent-Length: 5\r\n\r\nhello";
            while matches!(connection.read(&mut buffer).await, Ok(1..)) {
                if connection.write_all(response).await.is_err() {
                    break;
                }
            }
        });
    }
}

fn main() {
    let arguments: Vec<String> = std::env::args().collect();
    let workers: usize = std::env::var("WORKERS").unwrap().parse().unwrap();
    let mut builder = match workers {
        1 => runtime::Builder::new_current_thread(),
        _ => runtime::Builder::new_multi_thread(),
    };
    // Polling for I/O slows the other workloads, which have none.
    if arguments[1] == "serve" {
        builder.enable_io();
    }
    let runtime = builder
        .worker_threads(workers)
        .enable_time()
        .build()
        .unwrap();
    // A spawned task, unlike the future given to `block_on`, runs on a worker and uses its local queue.
    let workload = runtime.spawn(async move {
        let size = arguments.get(2).map_or(0, |size| size.parse().unwrap());
        match arguments[1].as_str() {
            "spawn-join" => spawn_join(size).await,
            "spawn-batch" => spawn_batch(size).await,
            "skynet" => skynet(0, size).await,
            "fib" => fib(size).await,
            "ping-pong" => ping_pong(size).await,
            "fan-in" => fan_in(size).await,
            "timeouts" => timeouts(size).await,
            "sleepers" => sleepers(size).await,
            "serve" => serve().await,
            other => panic!("there is no workload called {other}"),
        }
    });
    println!("{}", runtime.block_on(workload).unwrap());
}
